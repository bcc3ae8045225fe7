"""Calls methods of echo.zs through zswag's client, and prints the fields of each reply as JSON."""
import json
import sys

generated, document, *methods = sys.argv[1:]
sys.path.insert(0, generated)
import echo.api as api
import zswag

client = api.Echo.Client(zswag.OAClient(document, is_local_file=True))
request = api.Probe(-1234, "x", api.Mode.FAST, True, 12.5, api.Point(-7, 48), [3, 255])
for method in methods:
    reply = getattr(client, method)(request)
    at = {"x": reply.at.x, "y": reply.at.y}
    fields = {"count": reply.count, "text": reply.text, "mode": reply.mode.name, "armed": reply.armed}
    print(json.dumps({**fields, "ratio": reply.ratio, "at": at, "ids": list(reply.ids)}))
