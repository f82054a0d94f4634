"""Read by the server that Jupyter Book starts, since the plugin puts this folder on its path."""

import os
import signal
import threading

import psutil

c = get_config()  # type: ignore[name-defined]  # noqa: F821
c.ServerApp.allow_root = True  # Containers often have no other user.
c.ZMQChannelsWebsocketConnection.limit_rate = False  # The limit would drop figures.


def _stop_after(parent: psutil.Process) -> None:
    parent.wait()
    os.kill(os.getpid(), signal.SIGTERM)


# Jupyter Book exits without stopping its server.
threading.Thread(target=_stop_after, args=[psutil.Process(os.getppid())], daemon=True).start()
