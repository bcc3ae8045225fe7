openapi: 3.0.0
info: {title: Echo, version: '1'}
servers: [{url: /v1}]
components:
  securitySchemes:
    Basic: {type: http, scheme: basic, x-basicInfoFunc: __main__.check_login}
    Key: {type: apiKey, in: header, name: X-Pass, x-apikeyInfoFunc: __main__.check_key}
paths:
  /body:
    post:
      operationId: body
      requestBody: {content: {application/x-zserio-object: {schema: {type: string}}}}
      responses: &probe
        '200': {description: the request, content: {application/x-zserio-object: {schema: {type: string, format: binary}}}}
  /blob:
    get:
      operationId: blob
      parameters:
        - {name: data, in: query, required: true, x-zserio-request-part: '*', schema: {type: string, format: byte}}
      responses: *probe
  /fields/{count}:
    get:
      operationId: fields
      parameters:
        - {name: count, in: path, required: true, x-zserio-request-part: count, schema: {type: string, format: string}}
        - {name: text, in: query, required: true, x-zserio-request-part: text, schema: {type: string, format: string}}
        - {name: mode, in: query, required: true, x-zserio-request-part: mode, schema: {type: string, format: string}}
        - {name: armed, in: query, required: true, x-zserio-request-part: armed, schema: {type: string, format: string}}
        - {name: ratio, in: query, required: true, x-zserio-request-part: ratio, schema: {type: string, format: string}}
        - {name: X-At, in: header, required: true, x-zserio-request-part: at.x, schema: {type: string, format: string}}
        - {name: y, in: query, required: true, x-zserio-request-part: at.y, schema: {type: string, format: string}}
        - {name: ids, in: query, required: true, x-zserio-request-part: ids, schema: {type: array, items: {type: string}, format: string}, explode: true}
      responses: *probe
  /coded/{text}/{ids}:
    get:
      operationId: coded
      parameters:
        - {name: text, in: path, required: true, x-zserio-request-part: text, schema: {type: string, format: base64url}}
        - {name: ids, in: path, required: true, x-zserio-request-part: ids, schema: {type: array, items: {type: string}, format: hex}}
        - {name: count, in: query, required: true, x-zserio-request-part: count, schema: {type: string, format: base64}}
        - {name: mode, in: query, required: true, x-zserio-request-part: mode, schema: {type: string, format: hex}}
        - {name: armed, in: query, required: true, x-zserio-request-part: armed, schema: {type: string, format: base64}}
        - {name: ratio, in: query, required: true, x-zserio-request-part: ratio, schema: {type: string, format: hex}}
        - {name: x, in: query, required: true, x-zserio-request-part: at.x, schema: {type: string, format: hex}}
        - {name: y, in: query, required: true, x-zserio-request-part: at.y, schema: {type: string, format: byte}}
      responses: *probe
  /guarded:
    put:
      operationId: guarded
      security: [{Key: []}, {Basic: []}]
      requestBody: {content: {application/x-zserio-object: {schema: {type: string}}}}
      responses: *probe
