// The corners of the .proto language. The interop tests check that protoc judges each text alike.
const P3 = 'syntax = "proto3";\n';
const E23 = 'edition = "2023";\n';
const E24 = 'edition = "2024";\n';
const OPTIONS = `import "google/protobuf/descriptor.proto"; import "google/protobuf/any.proto";
message Rule {
  optional Rule inner = 1; repeated sint32 most = 2; repeated Rule rules = 3; optional string text = 4;
  repeated double real = 5; optional google.protobuf.Any any = 6; optional group G = 7 { optional bool on = 1; }
  extensions 100 to max;
}
extend Rule { optional int32 more = 100; }
extend google.protobuf.FieldOptions { optional Rule rule = 50001; repeated double reals = 50002; }\n`;
const everywhere = (kind) => `extend google.protobuf.${kind}Options { optional Rule ${kind}_rule = 50003; }`;
const withOption = (option) => [`${OPTIONS}message M { optional int32 a = 1 [${option}]; }`, '{a: 5}', '0805'];

/** By title: a schema, a value of its message `M`, and the bytes of that value. */
export const LEGAL = {
  'a group in a oneof': [
    'message M { oneof o { group G = 1 { optional int32 a = 2; } int32 b = 3; } }',
    '{g: {a: 5}}',
    '0b10050c',
  ],
  'a oneof, a map and definitions in a group': [
    `message M { required group Outer_Part = 1 {
      option deprecated = true; reserved 9; extensions 20; enum E { X = 3; } message N {}
      oneof o { E e = 1; group Inner = 2 { optional N n = 1; } } map<int32, bool> m = 3; } }`,
    '{outer_part: {inner: {n: {}}, m: {1: true}}}',
    '0b130a00141a04080110010c',
  ],
  'a repeated group with options, whose type serves a plain field too': [
    'message M { repeated group G = 16 [deprecated = true] { optional int32 a = 1; }; optional G plain = 1; }',
    '{g: [{a: 1}, {}], plain: {a: 2}}',
    '0a02080283010801840183018401',
  ],
  'groups in extends': [
    `message M { extensions 1 to 9; } extend M { optional group Top = 1 { optional int32 a = 1; } }
    message N { extend M { repeated group Low = 2 { optional Top top = 1; } } }`,
    '{"[top]": {a: 1}, "[N.low]": [{top: {a: 2}}]}',
    '0b08010c130a02080214',
  ],
  'a field that is named as its type is, and is no group': [
    'message G {} message M { optional G g = 1; }',
    '{g: {}}',
    '0a00',
  ],
  'keywords as the names of fields': [
    `${P3}message M { int32 message = 1; int32 option = 2; int32 optional = 3; int32 group = 4; int32 map = 5;
      int32 max = 6; int32 int32 = 7; int32 reserved = 8; oneof oneof { int32 syntax = 9; } }`,
    '{message: 1, group: 2, int32: 3, syntax: 4}',
    '0801200238034804',
  ],
  'keywords as the names of types': [
    `${P3}message message {} message map {} message stream {} message local {} message int32 {} message rpc {}
    enum enum { max = 0; to = 1; inf = 2; true = 3; import = 4; }
    message M { .message a = 1; map b = 2; repeated enum c = 3; local enum = 4; .int32 d = 5; stream e = 6; }
    service service { rpc rpc(stream stream) returns (stream .rpc); rpc returns(map) returns (message) {} }`,
    '{a: {}, b: {}, c: [to], enum: {}, d: {}}',
    '0a0012001a010122002a00',
  ],
  'space and comments between any two tokens': [
    `syntax/**/=\f'proto3'\v; enum E { NONE = 0; BAD = - /* ! */ 1; } // a\u2028b
    message M { message N {} . M . // c
      N n = 1; repeated.E e=2[packed=false];map < string , M.N > m = 3; }`,
    '{n: {}, e: [BAD]}',
    '0a0010ffffffffffffffffff01',
  ],
  'empty statements': [
    `${P3};; message M { ; int32 a = 1;; }; enum E { ; Z = 0;; }; service S { ; rpc F(M) returns (M) { ; }; };`,
    '{a: 1}',
    '0801',
  ],
  'adjacent strings': [
    String.raw`syntax = "pro" 'to\x32'; import "google/" "protobuf/empty\056proto"; option java_package = "a" ".b";
    message M { reserved "g" "one", 'x'; optional google.protobuf.Empty g = 1 [json_name = "h" "i"]; }`,
    '{g: {}}',
    '0a00',
  ],
  'every form of number': [
    `enum E { LOW = -0x80000000; OCTAL = -010; ZERO = -0; reserved -5 to -2, 0X10 to max; }
    message M { optional E a = 0xA; optional int64 b = 017 [default = -0x8000000000000000];
      optional float c = 1 [default = 1.]; optional float d = 2 [default = -.5E-3]; optional float e = 3 [default = 1e39];
      optional double f = 4 [default = - inf]; optional double g = 5 [default = -nan]; optional double h = 6 [default = 0x10];
      optional double i = 7 [default = -1e999]; optional uint32 j = 8 [default = 0377]; optional float k = 9 [default = 010]; }`,
    '{a: OCTAL, b: 1}',
    '50f8ffffffffffffffff017801',
  ],
  'every escape': [
    String.raw`message M { optional bytes a = 1 [default = "\a\b\f\n\r\t\v\\\?\'\"\0\18\377\xf\x414\u00e9\U0001F600"];
      optional string b = 2 [default = '"//" /* é']; }`,
    '{b: x}',
    '120178',
  ],
  'angle brackets in an option': withOption('(rule) = { inner < most: 3 inner: <> > }'),
  'lists in an option': withOption('(rule) = { most: [1, - 2, 0x3] most: [] rules [{}, <text: "a">] rules: [] }'),
  'separators in an option': withOption(`(rule) = { text: "}" ']'; real: [-inf, nan, .5, 1e3], G { on: t }; }`),
  'extensions and an Any in an option': withOption('(rule) = { [more]: 1 any { [type.googleapis.com/Rule] {} } }'),
  'a comment of the text format in an option': withOption('(rule) = { most: 1 # why? {so}\n }'),
  'paths in the names of options': withOption(
    '(.rule).inner.(more) = -1, ( rule ) . text = "a", (reals) = 1, (reals) = -1.5e+3',
  ),
  'options wherever they can stand': [
    `${OPTIONS}${['File', 'Message', 'Oneof', 'Enum', 'EnumValue', 'Service', 'Method', 'ExtensionRange'].map(everywhere).join('\n')}
    option (File_rule) = { most: 1 }; option optimize_for = CODE_SIZE;
    enum E { A = 1 [(EnumValue_rule) = {}]; B = 1; option allow_alias = true; option (Enum_rule).text = ""; }
    message M { oneof o { option (Oneof_rule) = {}; E e = 1; } option (Message_rule).most = 1;
      extensions 5, 7 to 9 [(ExtensionRange_rule) = { most: 1 }]; }
    service S { option (Service_rule) = {}; rpc F(M) returns (M) { option (Method_rule) = {}; option deprecated = true; } }`,
    '{e: B}',
    '0801',
  ],
  'a minus that protoc overlooks, and one that it does not': withOption('(rule) = -{ real: -Infinity }'),
  'messages 31 deep': [`${'message M { optional int32 a = 1; '.repeat(31)}${'}'.repeat(31)}`, '{a: 1}', '0801'],
  'features that come after what they apply to': [
    `${E23}message M { int32 a = 1; repeated int32 b = 2; M c = 3; map<bool, M> d = 4; reserved gone, max; }
    option features = { field_presence: IMPLICIT repeated_field_encoding: 2 }; option features.message_encoding = DELIMITED;`,
    '{a: 0, b: [1, 2], c: {}, d: {true: {}}}',
    '100110021b1c220408011200',
  ],
  'the features of a field': [
    `${E23}option features.field_presence = IMPLICIT; message N {}
    message M { int32 a = 1 [features = { field_presence: EXPLICIT }, default = 3];
      oneof o { N part = 2 [features.message_encoding = DELIMITED]; } extensions 9; } extend M { int32 x = 9; }`,
    '{a: 0, part: {}, "[x]": 0}',
    '080013144800',
  ],
  'export and local': [
    `${E24}export message M { export enum E { E_NONE = 0; } local message N {} E e = 1; } local enum F { F_NONE = 0; }`,
    '{e: E_NONE}',
    '0800',
  ],
};

/** A schema, and its one fault. */
export const ILLEGAL = [
  ['syntax = "proto4"; message M { int32 a = 1; }', '1:10 expected proto2 or proto3, got "proto4"'],
  ['syntax = proto3; message M { int32 a = 1; }', '1:10 expected "proto2" or "proto3", got "proto3"'],
  ['edition = "2022";', '1:11 expected 2023, 2024 or 2026, got "2022"'],
  ['message M {} syntax = "proto3";', '1:14 the syntax comes too late'],
  ['package a; package b;', '1:12 this file already has the package a'],
  ['package .a;', '1:9 expected a package name, got "."'],
  ['import a.proto;', '1:8 expected a file name in quotes, got "a"'],
  ['mesage M { optional int32 a = 1; } message N { optional M m = 1; }', '1:1 expected a definition, got "mesage"'],
  ['message M {} }', '1:14 expected a definition, got "}"'],
  ['message a.b {}', '1:10 expected "{", got "."'],
  ['message M { optional int32 вес = 1; }', '1:28 expected a field name, got "вес"'],
  ['message M {} /* open', '1:14 this comment never ends'],
  ['message M { int32 a = 1; }', '1:13 expected "optional", "required" or "repeated", got "int32"'],
  ['message M { optional int32 a = 1 optional int32 b = 2; }', '1:34 expected ";", got "optional"'],
  ['message M { optional int32 a = 09; }', '1:32 expected an integer, got "09"'],
  ['message M { optional int32 a = 1.0; }', '1:32 expected an integer, got "1.0"'],
  ['message M { optional int32 a = 12ab; }', '1:32 expected an integer, got "12ab"'],
  ['message M { optional int32 a = - 1; }', '1:32 expected a field number from 1 to 536870911, got -1'],
  ['message M { optional int32 a = 1 []; }', '1:35 expected an option name, got "]"'],
  ['message M { optional int32 a = 1 [default = 1 2]; }', '1:47 expected "," or "]", got "2"'],
  ['message M { optional int32 a = 1 [default = 0x]; }', '1:45 expected a value, got "0x"'],
  [
    'message M { optional int32 a = 1 [default = {}]; }',
    '1:45 the default does not fit: expected a single value, got a message',
  ],
  ['message M { optional int32 a = 1 [(r) = { a 1 }]; optional int32 b = 2; }', '1:45 expected ":" or "{", got "1"'],
  ['option (r) = { a < b: 1 };', '1:25 expected a field name or ">", got "}"'],
  ['option (r) = { [a b: 1 };', '1:20 expected "]", got ":"'],
  ['message M { optional group G = 1; }', '1:33 expected "{", got ";"'],
  ['message M { optional group G = 1 {} optional int32 g = 2; }', '1:52 g is declared twice'],
  ['message M { optional group G = 1 {} message G {} }', '1:45 M.G is declared twice'],
  ['message M { oneof o { optional int32 a = 1; } }', '1:23 a field of a oneof cannot be optional'],
  ['message M { oneof o { map<bool, M> a = 1; } }', '1:23 a map cannot stand in this oneof'],
  ['message M { repeated map<bool, M> a = 1; }', '1:13 a map cannot be repeated'],
  ['message M { extensions 1; } extend M { map<bool, M> a = 1; }', '1:40 a map cannot stand in this extend'],
  ['message M { reserved 1 to; }', '1:26 expected an integer, got ";"'],
  ['message M {} extend a . N { optional int32 x = 1; }', '1:21 there is no type a.N'],
  ['enum E { A; }', '1:11 expected "=", got ";"'],
  ['message M {} service S { rpc F(M) (M); }', '1:35 expected "returns", got "("'],
  ['message M {} service S { rpc F() returns (M); }', '1:32 expected a message, got ")"'],
  ['message M {} service S { rpc F(M) returns (M) { a = 1; } }', '1:49 expected "option" or "}", got "a"'],
  [`${P3}message M { repeated group G = 1 {} }`, '2:22 only proto2 has groups'],
  [`${P3}message M { required int32 a = 1; }`, '2:13 proto3 has no required fields'],
  [`${P3}enum E { A = x; B = 1; }`, '2:14 expected an integer, got "x"'],
  [`${E23}message M { optional int32 a = 1; }`, '2:13 editions have no label "optional"'],
  [`${E23}option features.enum_type = SHUT;`, '2:29 expected OPEN or CLOSED as the enum_type, got SHUT'],
];
