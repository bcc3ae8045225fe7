schema: board.lrpc.yaml
url: "mock:"
handlers: handlers.js
