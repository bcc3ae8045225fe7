"""Independent framings, checksums and a pw_rpc client, driven by protobuf-peers.test.ts. JSON in, JSON out."""
import json
import socket
import sys
import threading


def frames(request):
    import crccheck.crc
    import sliplib
    from cobs import cobs

    contents = [bytes.fromhex(content) for content in request["contents"]]
    return {
        "cobs": [(cobs.encode(content) + b"\0").hex() for content in contents],
        "slip": [(b"\xc0" + sliplib.encode(content).strip(b"\xc0") + b"\xc0").hex() for content in contents],
        "crcs": {name: [getattr(crccheck.crc, name).calc(content) for content in contents] for name in request["crcs"]},
    }


def calls(request):
    from pw_hdlc import decode, encode
    from pw_protobuf_compiler import python_protos
    from pw_rpc import callback_client, client

    link = socket.create_connection(("127.0.0.1", request["port"]))
    channel = client.Channel(request["channel"], lambda packet: link.sendall(encode.ui_frame(82, packet)))
    modules = list(python_protos.compile_and_import([request["schema"]]))
    impl = callback_client.Impl(default_unary_timeout_s=60, default_stream_timeout_s=60)
    device = client.Client.from_modules(impl, [channel], modules)

    def receive():
        decoder = decode.FrameDecoder()
        while data := link.recv(4096):
            for frame in decoder.process_valid_frames(data):
                device.process_packet(frame.data)

    threading.Thread(target=receive, daemon=True).start()
    service, number = device.channel(request["channel"]).rpcs.count.Counter, modules[0].Number

    def single(result):
        return [result.status.name, result.response.n]

    def several(result):
        return [result.status.name, [response.n for response in result.responses]]

    try:
        service.Extra(n=1)
    except callback_client.RpcError as error:
        missing = error.status.name
    return {
        "Double": single(service.Double(n=63)),
        "Fail": service.Double(n=-1).status.name,
        "Count": several(service.Count(n=3)),
        "Sum": single(service.Sum([number(n=2), number(n=0), number(n=5)])),
        "Echo": several(service.Echo([number(n=125), number(n=126)])),
        "Extra": missing,
    }


json.dump({"frames": frames, "calls": calls}[sys.argv[1]](json.load(sys.stdin)), sys.stdout)
