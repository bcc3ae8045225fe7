import type { Limits } from '../model/limits.ts';
import type { Settings } from '../model/options.ts';

export interface TransportContext {
  readonly settings: Settings;
  readonly limits: Limits;
  /** The protocol's own port, for a TCP or UDP address that names none. */
  readonly defaultPort?: number | undefined;
  warn?(message: string): void;
}
