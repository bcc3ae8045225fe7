import type { Location } from '../../model/source.ts';

/** Something that a layout depends on, and that the header does not show. It counts only once the type is used. */
export interface Doubt {
  readonly message: string;
  readonly hint?: string | undefined;
  readonly location?: Location | undefined;
  /** The type is refused. Otherwise it is laid out as a compiler would with what is known, with a warning. */
  readonly isFatal: boolean;
}

export function fatal(location: Location | undefined, message: string, hint?: string): Doubt {
  return { message, hint, location, isFatal: true };
}

/** The first, unless only the second is fatal. */
export function worse(first: Doubt | undefined, second: Doubt | undefined): Doubt | undefined {
  return first && (first.isFatal || !second?.isFatal) ? first : second;
}
