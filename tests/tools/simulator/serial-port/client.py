"""A host for the tests: runs each line of its input as Python, and answers with the value as JSON."""

import json
import os
import sys
from typing import Any, Dict

scope: Dict[str, Any] = {}
exec("import fcntl, os, select, serial, termios", scope)

# Root may open a port that another program has for itself, which no other user may.
if os.getuid() == 0:
    os.setuid(65534)

for line in sys.stdin:
    try:
        value = eval(line, scope)
        answer = {"value": value.decode("latin1") if isinstance(value, bytes) else value}
    except Exception as error:
        answer = {"error": repr(error)}
    print(json.dumps(answer, default=str), flush=True)
