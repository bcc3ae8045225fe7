// Loaded before a measured program. Linux's own count of peak memory would include the parent's.
const { readFileSync, writeSync } = require('node:fs');

process.on('exit', () => {
  const { user, system } = process.cpuUsage();
  const [, peak] = /VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'));
  writeSync(3, JSON.stringify({ cpu: (user + system) / 1000, memory: (peak * 1024) / 1e6 }));
});
