"""Decodes a Track with zserio's generated code. Prints the seconds that it took, and the points."""
import json
import sys
import time

import zserio

sys.path.insert(0, sys.argv[1])
from track import api

data = open(sys.argv[2], "rb").read()
start = time.perf_counter()
track = zserio.deserialize_from_bytes(api.Track, data)
seconds = time.perf_counter() - start
points = [dict(time=p.time, x=p.x, y=p.y, z=p.z, valid=p.valid, mode=p.mode.name) for p in track.points]
print(json.dumps({"seconds": seconds, "points": points}))
