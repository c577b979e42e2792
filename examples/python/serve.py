#!/usr/bin/python3
"""Serves model.py to tenor. Nothing here depends on the model."""

import os
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import grpc  # type: ignore[import]  # It comes without annotations.

import model
import tenor_pb2 as pb


def handler(answer: Callable[[Any], Any], request_type: Any) -> Any:
    return grpc.unary_unary_rpc_method_handler(
        lambda request, _: answer(request),
        request_deserializer=request_type.FromString,
        response_serializer=lambda reply: reply.SerializeToString(),
    )


def main() -> None:
    if os.environ.get("TENOR_PLUGIN") != "term-structure":
        sys.exit("This is a plugin: tenor runs it. See docs/plugins.md.")
    host = os.getppid()
    calls = {
        "Info": handler(model.info, pb.InfoRequest),
        "Describe": handler(model.describe, pb.DescribeRequest),
        "Starts": handler(model.starts, pb.StartsRequest),
        "Evaluate": handler(model.evaluate, pb.EvaluateRequest),
    }
    service = grpc.method_handlers_generic_handler("tenor.v1.Family", calls)
    server = grpc.server(
        ThreadPoolExecutor(max_workers=2),
        handlers=[service],
        options=[("grpc.max_receive_message_length", -1)],
    )
    socket = os.path.join(os.environ["PLUGIN_UNIX_SOCKET_DIR"], "plugin")
    server.add_insecure_port("unix:" + socket)
    server.start()
    print(f"1|1|unix|{socket}|grpc", flush=True)

    # A host that is killed outright cannot stop its plugins.
    while os.getppid() == host:
        time.sleep(1)
    os._exit(1)


if __name__ == "__main__":
    main()
