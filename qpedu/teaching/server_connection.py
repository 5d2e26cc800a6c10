"""A setting for Jupyter's server that makes the widgets answer sooner. `qpedu lab` turns it on."""

from typing import Any

from jupyter_server.services.kernels.connection.channels import ZMQChannelsWebsocketConnection


class NoDelayConnection(ZMQChannelsWebsocketConnection):
    """Sends each of the kernel's messages to the browser at once.

    Every answer follows a short message that says "busy". Left to itself, TCP holds the answer back
    until that one is acknowledged, which adds about 40 ms to each frame of a drag.
    """

    def connect(self) -> Any:
        self.websocket_handler.set_nodelay(True)
        return super().connect()


# A hub gives this file to each server as its --config, which spares the server importing qpedu.
if get_config := globals().get("get_config"):
    get_config().ServerApp.kernel_websocket_connection_class = NoDelayConnection
