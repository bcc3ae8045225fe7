import type { Caller } from './client.ts';
import type { Codec } from './codec.ts';
import type { HttpRequest, HttpResponse } from './http.ts';
import type { Limits } from './limits.ts';
import type { Settings, SettingTable } from './options.ts';
import type { Protocol } from './protocol.ts';
import type { RpcFunction, Schema } from './schema.ts';
import type { Diagnostic, Source } from './source.ts';
import type { Type } from './type.ts';
import type { Value } from './value.ts';

/** A loaded schema, with the means to encode it. */
export interface Contract {
  readonly schema: Schema;
  /** For a named type, or a function's `params` or `returns`. Built on first use. */
  codec(type: Type): Codec;
  /**
   * The one that was asked for, or else the one the schema and the URL suggest. Undefined if there is none.
   * `url` is where the bytes travel, if that is not `--url`.
   */
  protocol(url?: string): Promise<Protocol | undefined>;
  /** The fingerprint that the format's own tools compute. */
  hash?(): Promise<string>;
  /** Checks the further files that only the protocol reads. Opens no connection, and throws a SourceError. */
  check?(): Promise<void>;
  /** What people want to see of a reply that is too much for them, as a value of the kind `json`. */
  digest?(fn: RpcFunction, reply: Value): Value | undefined;
  /** A value to stand in for real data, where plain zeros would break the schema's rules. */
  zeroValue?(type: Type): Value;
  /** The JSON of the format's own tools, where it has one. `parse` gives input for `values/check.ts`. */
  readonly nativeJson?: { format(type: Type, value: Value): string; parse(type: Type, source: Source): unknown };
}

export interface LoadContext {
  readonly settings: Settings;
  readonly limits: Limits;
  /** The user's `--protocol`, if the dialect lists it. */
  readonly protocol?: string | undefined;
  /** The user's `--url`, or where the mock listens. */
  readonly url?: string | undefined;
  /** Where imports are looked for. */
  readonly includes: readonly string[];
  readonly env: Readonly<Record<string, string | undefined>>;
  /** Reads a further file, which then counts as part of the schema. Throws a `usage` error if it cannot. */
  read(path: string): Source;
  /** Fetches a further document. `--header` goes to the origin of `home` alone, by default the request's own. */
  http(request: HttpRequest, signal: AbortSignal, home?: URL): Promise<HttpResponse>;
  warn(diagnostic: Diagnostic): void;
}

/** A contract that suffices to ask a device for its schema, and the asking. */
export interface SchemaQuery {
  readonly contract: Contract;
  fetch(device: Caller): Promise<string>;
}

export interface Dialect {
  /** Throws a SourceError that holds every fault. A built-in description gets an empty source. */
  load(source: Source, context: LoadContext): Contract | Promise<Contract>;
  /** For devices that carry their own schema. */
  fromDevice?(context: LoadContext): SchemaQuery;
}

/** All that is known of a dialect before its code is loaded. Every start reads these, so keep them light. */
export interface DialectEntry {
  readonly name: string;
  /** For people: `LotusRPC`. */
  readonly title: string;
  /** In lower case, with the dot. None for a built-in description, which takes no schema. */
  readonly extensions: readonly string[];
  /** Whether a text looks like its language; asked when the extension is shared or unknown. */
  recognises?(text: string): boolean;
  /** It takes a file with one of its extensions, or with one that no dialect has, only if this setting is given. */
  readonly chosenBy?: string;
  /** Whether a file is a schema of its own that is no text. `load` then finds it in `Source.bytes`. */
  recognisesBinary?(path: string, bytes: Uint8Array): boolean;
  readonly protocols: readonly string[];
  /** None of them runs over HTTP, so such a URL stands for `--protocol plain`. */
  readonly plainOverHttp?: boolean;
  /** What it loads depends on the scheme of the URL. */
  readonly readsUrl?: boolean;
  /** Its own settings. */
  readonly options?: SettingTable;
  import(): Promise<Dialect>;
}
