import { count } from '../text/wording.ts';
import type { Happening } from './result.ts';

const FIRST = 2;
const LAST = 6;

/** What passed in one attempt. Of a long stream it keeps the start and the end. */
export class Traffic {
  private kept: Happening[] = [];
  private omitted = 0;

  add(happening: Happening): void {
    if (this.kept.push(happening) <= FIRST + LAST) return;
    this.kept.splice(FIRST, 1);
    this.omitted++;
  }

  /** Gives what has passed, and starts afresh. */
  take(): Happening[] {
    const { kept, omitted } = this;
    this.kept = [];
    this.omitted = 0;
    return omitted > 0 ? kept.toSpliced(FIRST, 0, `… ${count(omitted, 'more frame')}`) : kept;
  }
}
