import { writeFileSync } from 'node:fs';
import '../dist/opcua/skip-self-test.js';
import { startDemoPlant } from '../dist/demo/index.js';
import { startGateway } from '../dist/index.js';

const plant = await startDemoPlant();
const gateway = await startGateway({ endpoint: plant.endpoint, port: 0, security: 'none' });
const document = await (await fetch(`${gateway.url}/openapi.json`)).json();
writeFileSync('openapi/openapi.json', `${JSON.stringify(document, null, 2)}\n`);
await gateway.close();
await plant.stop();
