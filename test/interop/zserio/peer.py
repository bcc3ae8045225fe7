"""Answers each line {"type", "hex", "json"} with what zserio's generated code makes of the bytes and of the JSON."""
import json
import sys

import zserio

sys.path.insert(0, sys.argv[1])
from survey.mission import api

for line in sys.stdin:
    given = json.loads(line)
    kind = getattr(api, given["type"])
    read = zserio.deserialize_from_bytes(kind, bytes.fromhex(given["hex"]))
    parsed = zserio.from_json_string(kind, given["json"])
    print(json.dumps({"json": zserio.to_json_string(read), "hex": zserio.serialize_to_bytes(parsed).hex()}))
