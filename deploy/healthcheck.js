// Exits with 0 while the gateway answers. It asks /healthz and not /readyz, because restarting a
// gateway does not bring its OPC UA server back.
const { UAGATE_PORT = '', UAGATE_TLS_CERT } = process.env;
const { get } = await import(UAGATE_TLS_CERT ? 'node:https' : 'node:http');

// The certificate is for the gateway's public name, not for loopback.
const target = { host: '127.0.0.1', port: Number(UAGATE_PORT) || 8080, rejectUnauthorized: false };
get({ ...target, path: '/healthz' }, ({ statusCode }) =>
  process.exit(statusCode === 200 ? 0 : 1),
).on('error', ({ message }) => {
  console.error(message);
  process.exit(1);
});
