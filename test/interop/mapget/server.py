"""A mapget service with one map on loopback. Prints its port, and ends with its standard input."""
import os
import socket
import subprocess
import sys
import time

import mapget

QUAY = {"name": "Quay", "uniqueIdCompositions": [[{"partId": "quayId", "datatype": "I64"}]]}
INFO = {"mapId": "Harbour", "layers": {"Quays": {"featureTypes": [QUAY]}}}
FAILING_TILE = 65536


def fill(tile):
    if int(tile.tile_id().value) == FAILING_TILE:
        return tile.set_error("no data here")
    feature = tile.new_feature("Quay", [("quayId", 2**62 + 1)])
    feature.add_line([mapget.Point(11.5, 48.125), mapget.Point(11.625, 48.25)])
    feature.attributes().add_field("lanes", 2)


def locate(request):
    key = mapget.MapTileKey("Features:Harbour:Quays:545554684")
    return [mapget.LocateCandidate(key, f"Quay.{request.get_int_id_part('quayId')}")]


if sys.argv[1:] == ["source"]:
    server = mapget.DataSourceServer(INFO)
    server.on_tile_feature_request(fill)
    if hasattr(mapget, "LocateCandidate"):
        server.on_locate_request(locate)
else:
    # Newer releases allow one HTTP server in a process.
    source = subprocess.Popen([sys.executable, __file__, "source"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    port = next(line for line in source.stdout if line.startswith("port ")).split()[1]
    server = mapget.Service()
    server.add_remote_datasource("127.0.0.1", int(port))
server.go("127.0.0.1", 0)
# go() may return before the port accepts.
while socket.socket().connect_ex(("127.0.0.1", server.port())) != 0:
    time.sleep(0.02)
os.write(1, f"\nport {server.port()}\n".encode())
sys.stdin.read()
os._exit(0)
