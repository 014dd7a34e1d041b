export { uagate, uagate as default, type GatewayOptions } from './app.js';
export { GatewayError, type ErrorCode } from './common/errors.js';
export { routerOptions, startGateway, type RunningGateway } from './server.js';
