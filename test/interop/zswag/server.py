"""zswag's server for echo.zs on loopback. Prints its port, and ends with its standard input."""
import os
import sys
import threading

sys.path.insert(0, sys.argv[1])
import echo.api
import zswag
from werkzeug.serving import make_server


def body(request):
    return request


blob = fields = coded = guarded = body


def check_login(user, password, required_scopes=None):
    return {"sub": user} if (user, password) == ("ann", "sesame") else None


def check_key(key, required_scopes=None):
    return {"sub": "ann"} if key == "k-123" else None


document = os.path.join(os.path.dirname(__file__), "api.yaml")
app = zswag.OAServer(controller_module=sys.modules[__name__], service_type=echo.api.Echo.Service, yaml_path=document)
server = make_server("127.0.0.1", 0, app.app)
threading.Thread(target=server.serve_forever, daemon=True).start()
os.write(1, f"\nport {server.port}\n".encode())
sys.stdin.read()
