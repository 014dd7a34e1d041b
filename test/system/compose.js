// Runs the services of docker-compose.yml as plain processes: the same commands, variables and
// nginx configuration, with scratch folders for volumes and loopback ports for host names.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { scratchFolder } from '../support/gateway.js';
import { freePort, waitFor } from '../support/wait.js';
import { image, layOutImage, read } from './image.js';

export const NGINX = ['/usr/sbin/nginx', '/usr/local/sbin/nginx', '/opt/homebrew/bin/nginx'].find(
  existsSync,
);

const withDefaults = (text) => text.replace(/\$\{\w+:-([^}]*)\}/g, '$1');
export const { services } = parse(withDefaults(read('docker-compose.yml')), { merge: true });

export async function composeProject(t) {
  const running = [];
  t.teardown(() => Promise.all(running.map((service) => service.stop('SIGKILL'))));
  const folder = scratchFolder(t);
  const ports = {};
  for (const name of Object.keys(services)) ports[name] = await freePort();

  const app = join(folder, 'app');
  layOutImage(app);
  // Like the image, this has no openssl.
  const bin = join(folder, 'bin');
  mkdirSync(bin);
  symlinkSync(process.execPath, join(bin, 'node'));
  symlinkSync('/bin/sh', join(bin, 'sh'));
  writeFileSync(join(bin, 'uagate'), `#!/bin/sh\nexec node "${app}/dist/cli/main.js" "$@"\n`, {
    mode: 0o755,
  });

  const withAddresses = (text) =>
    text.replace(/([\w-]+):(4840|8080)\b/g, (all, host) => `127.0.0.1:${ports[host]}`);

  function launch([command, ...args], env) {
    const child = spawn(command, args, { env });
    const exited = once(child, 'close');
    const service = { output: '', stop: (signal) => (child.kill(signal), exited) };
    for (const name of ['stdout', 'stderr']) {
      service[name] = '';
      child[name].on('data', (text) => {
        service[name] += text;
        service.output += text;
      });
    }
    running.push(service);
    return service;
  }

  async function untilHealthy(name, service, isHealthy) {
    await waitFor(isHealthy, `${name} to be healthy`).catch((error) => {
      throw new Error(`${error.message}\n${service.output}`);
    });
    return Object.assign(service, { url: `http://127.0.0.1:${ports[name]}` });
  }

  /** `more` holds variables to set beside those of the file. */
  async function start(name, more = {}) {
    const { entrypoint, command = [], environment, volumes, healthcheck } = services[name];
    const mounts = new Map(volumes.map((entry) => entry.split(':').slice(0, 2).reverse()));
    const localize = (text) =>
      withAddresses(text)
        .replace(/(?<=^| )\/\w+/g, (top) => (mounts.has(top) ? join(folder, mounts.get(top)) : top))
        .replace(/^\/app\//, `${app}/`)
        .replace('connect(4840', `connect(${ports[name]}`);
    const variables = Object.entries({ ...image.environment, ...environment });
    const env = {
      ...Object.fromEntries(variables.map(([key, value]) => [key, localize(value)])),
      PATH: bin,
      UAGATE_HOST: '127.0.0.1',
      UAGATE_PORT: ports[name],
      ...more,
    };
    const service = launch([...(entrypoint ?? image.entrypoint), ...command].map(localize), env);
    const [check, ...args] = (healthcheck?.test.slice(1) ?? image.healthcheck).map(localize);
    service.isHealthy = () =>
      new Promise((resolve) => execFile(check, args, { env }, (error) => resolve(!error)));
    return untilHealthy(name, service, service.isHealthy);
  }

  function startNginx() {
    const [site] = services.nginx.volumes[0].split(':');
    const local = withAddresses(read(site))
      .replace('listen 8080', `listen 127.0.0.1:${ports.nginx}`)
      .replace('/dev/stdout', join(folder, 'access.log'));
    const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi']
      .map((kind) => `${kind}_temp_path ${join(folder, kind)};`)
      .join('\n');
    const config = join(folder, 'nginx.conf');
    writeFileSync(
      config,
      `daemon off; master_process off; pid ${join(folder, 'nginx.pid')}; events {}
      http { access_log off; ${temporary}\n${local} }`,
    );
    const service = launch([NGINX, '-e', 'stderr', '-p', folder, '-c', config], {});
    service.accessLog = () => readFileSync(join(folder, 'access.log'), 'utf8');
    const isHealthy = async () => (await fetch(`http://127.0.0.1:${ports.nginx}/healthz`)).ok;
    return untilHealthy('nginx', service, isHealthy);
  }

  return { start, startNginx, folder };
}
