"""The demo plant's twin on asyncua, for tests: `python server.py '{"port": 4841}'`.

It listens on loopback, takes calls as lines of JSON on stdin, and ends when stdin closes.
test/support/server-process.js is the other end. asyncua's habits are left as they are, because
they are what the gateway is tested against.
"""

import asyncio
import importlib
import inspect
import json
import os
import sys
import threading
import traceback

from asyncua import Server

from plant import add_plant
from security import Logins, set_up_security
from standard_nodes import CachingInternalServer

MESSAGE_MARK = "@test-server "


def send(**message):
    print(f"\n{MESSAGE_MARK}{json.dumps(message)}", flush=True)


def built_in_calls(server):
    def monitored_item_count():
        # The server's own subscription, which records history, belongs to no client.
        own_session = server.iserver.isession.session_id
        return sum(
            len(subscription.monitored_item_srv._monitored_items)
            for subscription in server.iserver.subscription_service.subscriptions.values()
            if subscription.session_id != own_session
        )

    return {
        "sessionCount": lambda: len(server.iserver._external_sessions),
        "monitoredItemCount": monitored_item_count,
    }


async def build_server(options):
    server = Server(iserver=CachingInternalServer(user_manager=Logins(options)))
    await server.init()
    server.set_endpoint(f"opc.tcp://127.0.0.1:{options['port']}")
    await set_up_security(server, options)
    for uri in options.get("namespacesFirst", []):
        await server.register_namespace(uri)
    for path in options.get("nodesets", []):
        await server.import_xml(path)
    return server


async def install_fixtures(server, fixtures):
    calls = {}
    for name, args in fixtures.items():
        fixture = importlib.import_module(f"fixtures.{name.replace('-', '_')}")
        calls.update(await fixture.install(server, args) or {})
    return calls


async def answer(calls, request):
    try:
        if request["name"] not in calls:
            raise LookupError(f"No call {request['name']}; there are {', '.join(calls)}.")
        result = calls[request["name"]](*request["args"])
        send(id=request["id"], result=await result if inspect.isawaitable(result) else result)
    except Exception:
        send(id=request["id"], error=traceback.format_exc())


def read_stdin(loop, lines):
    """Runs in a thread, so that the process ends with its parent even while it is busy."""
    with open(sys.stdin.fileno(), encoding="utf-8", closefd=False) as stdin:
        for line in stdin:
            loop.call_soon_threadsafe(lines.put_nowait, line)
    os._exit(0)


async def main(options):
    lines = asyncio.Queue()
    threading.Thread(
        target=read_stdin, args=(asyncio.get_running_loop(), lines), daemon=True
    ).start()

    server = await build_server(options)
    move_values = await add_plant(server)
    calls = built_in_calls(server) | await install_fixtures(server, options.get("fixtures", {}))
    await server.start()
    send(id=0, result=server.endpoint.geturl())

    async def answer_calls():
        while True:
            await answer(calls, json.loads(await lines.get()))

    await asyncio.gather(move_values(), answer_calls())


if __name__ == "__main__":
    asyncio.run(main(json.loads(sys.argv[1])))
