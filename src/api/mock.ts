import { functionLabel } from '../model/schema.ts';
import type { Recording } from '../operations/context.ts';
import { startMock } from '../operations/mock.ts';
import type { Project } from '../project/project.ts';
import type { Mock, MockOptions } from './types.ts';

export async function mockOf(
  project: Project,
  listen: string,
  recording: Recording,
  options: MockOptions,
): Promise<Mock> {
  const { handlers, onCall } = options;
  const running = await startMock(
    { project },
    {
      ...recording,
      listen,
      exported: handlers,
      observer: { call: ({ fn, values }) => fn && onCall?.(functionLabel(fn), values) },
    },
  );
  return {
    url: running.url,
    emit: (name: string, values?: unknown): void => running.emit(name, values),
    async close(): Promise<void> {
      await running.close();
      running.failure.throwIfAborted();
    },
  };
}
