"""Prints the calls a second that LotusRPC's own client makes."""
import sys
import time
from pathlib import Path

import serial
from lrpc.client import LrpcClient
from lrpc.utils import load_lrpc_def

schema, port, calls = sys.argv[1], sys.argv[2], int(sys.argv[3])
client = LrpcClient(load_lrpc_def(Path(schema)), serial.Serial(port, timeout=2))
start = time.perf_counter()
for a in range(calls):
    assert client.communicate("math", "add", a=a, b=7).payload["sum"] == a + 7
print(calls / (time.perf_counter() - start))
