// Makes a server as slow as a PLC: one request at a time, each taking 5 ms more.
import { startRelay } from '../test/support/relay.js';
import { MESSAGE_MARK, READY } from '../test/support/server-process.js';

const relay = await startRelay({ teardown() {} }, process.argv[2]);
relay.serialize(5);
setInterval(relay.clear, 1000);
process.stdin.resume().on('close', () => process.exit());
console.log(MESSAGE_MARK + JSON.stringify({ id: READY, result: relay.endpoint }));
