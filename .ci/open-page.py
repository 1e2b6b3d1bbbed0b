"""Fails unless the installed `loopwright ui` serves its page and every script, and then ends cleanly."""

import re
import subprocess
import sys
import urllib.request

command = [sys.executable, "-m", "loopwright", "ui", "--port=0", "--no-browser", "--data=runs"]
with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
    try:
        address = server.stdout.readline().split()[-1]
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        paths = ["", "page/menu", "page/page.css", "page/frame.html", "page/borders.json", "page/main.js"]
        for path in paths:
            text = direct.open(address + path, timeout=60).read().decode()
            paths += {f"page/{name}" for name in re.findall(r'from "\./([\w.]+)"', text)} - set(paths)
    finally:
        server.terminate()
sys.exit(server.returncode)
