import { spawn } from 'node:child_process';
import { once } from 'node:events';

/** Starts a script that prints `port N` once it listens on loopback, and that ends with its standard input. */
export async function startPythonServer(python, words) {
  const child = spawn(python, ['-B', ...words]);
  const exited = once(child, 'exit');
  let printed = '';
  const port = await new Promise((resolve, reject) => {
    child.stderr.on('data', (chunk) => {
      printed += chunk;
    });
    child.stdout.on('data', (chunk) => {
      printed += chunk;
      const found = /^port (\d+)\n/m.exec(printed);
      if (found) resolve(found[1]);
    });
    exited.then(() => reject(new Error(`the server ended: ${printed}`)), reject);
  });
  return {
    url: `http://127.0.0.1:${port}`,
    async stop() {
      child.stdin.end();
      await exited;
    },
  };
}
