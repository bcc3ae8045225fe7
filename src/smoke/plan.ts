import { RpccError, SourceError } from '../model/errors.ts';
import { type Diagnostic, positionOf } from '../model/source.ts';
import { readShaped } from '../syntax/read-shaped.ts';
import type { Warn } from '../syntax/read-source.ts';
import { entriesOf, entryOf, isNull, type YamlList, type YamlMap } from '../syntax/yaml.ts';
import { quote } from '../text/escape.ts';
import { suggest } from '../text/suggest.ts';
import { textIn } from '../values/yaml-input.ts';
import { readStep } from './read-step.ts';
import { SMOKE_SHAPE } from './shape.ts';
import type { Subject } from './step.ts';
import { Substitution, VARIABLE_NAME, type Variable } from './variables.ts';

export interface PlannedStep {
  readonly node: YamlMap;
  readonly title: string;
  /** The variables that it uses, and those that it saves. */
  readonly needs: ReadonlySet<string>;
  readonly saves: readonly string[];
}

/** A file that has passed all checks for one subject. */
export interface Plan {
  readonly path: string;
  readonly name: string | undefined;
  readonly variables: ReadonlyMap<string, Variable>;
  readonly steps: readonly PlannedStep[];
}

/** Reads the texts of `--var`. */
export function parseVariables(texts: readonly string[]): Map<string, Variable> {
  const pairs = texts.map((text): [string, Variable] => {
    const [, name = '', value = ''] = /^([^=]*)=(.*)$/s.exec(text) ?? [];
    if (VARIABLE_NAME.test(name)) return [name, { value }];
    throw new RpccError('usage', `--var: expected name=value, got ${quote(text)}`);
  });
  return new Map(pairs);
}

function titleOf(node: YamlMap): string {
  const [name, call, send, sleep] = ['name', 'call', 'send', 'sleep'].map((key) => textIn(entryOf(node, key))?.trim());
  return name || call || (send === undefined ? `sleep ${sleep}` : `send ${send}`);
}

/** Between braces, YAML takes the brace of `${name}` for its own. */
function withQuotingHint(fault: Diagnostic): Diagnostic {
  const isLikely =
    fault.message.startsWith('this is not YAML') &&
    fault.location &&
    /[{[].*[^"']\$\{/.test(positionOf(fault.location).lineText);
  return isLikely ? { ...fault, hint: 'Inside {…} or […], put quotes around a variable: "${name}".' } : fault;
}

class Planner {
  readonly faults: Diagnostic[] = [];
  private readonly given: ReadonlyMap<string, Variable>;
  private readonly warn: Warn;

  constructor(given: ReadonlyMap<string, Variable>, warn: Warn) {
    this.given = given;
    this.warn = warn;
  }

  plan(path: string, subject: Subject): Plan[] {
    const root = this.attempt(() => readShaped(path, SMOKE_SHAPE, subject.limits, this.warn));
    if (!root) return [];
    const declared = entriesOf(entryOf(root, 'vars')).filter(({ value }) => !isNull(value));
    const defaults = declared.map(({ key, value }): [string, Variable] => [key.text, { value: textIn(value) ?? '' }]);
    for (const { key } of entriesOf(root).filter(({ key }) => !Object.hasOwn(SMOKE_SHAPE.properties ?? {}, key.text))) {
      this.faults.push({ severity: 'error', message: `there is no key ${quote(key.text)}`, location: key.location });
    }
    for (const { key } of declared.filter(({ key }) => !VARIABLE_NAME.test(key.text))) {
      const message = `expected a name of letters, digits and _, got ${quote(key.text)}`;
      this.faults.push({ severity: 'error', message, location: key.location });
    }
    const variables = new Map([...defaults, ...this.given]);
    const known = new Map(variables);
    const steps = (entryOf(root, 'steps') as YamlList).items.map((node) =>
      this.planStep(node as YamlMap, subject, known),
    );
    return [{ path, name: textIn(entryOf(root, 'name')), variables, steps }];
  }

  private planStep(node: YamlMap, subject: Subject, known: Map<string, Variable>): PlannedStep {
    const substitution = new Substitution(known, subject.limits);
    const step = this.attempt(() => readStep(node, subject, substitution, this.warn));
    const saves = entriesOf(entryOf(node, 'save')).map(({ key }) => key.text);
    // A step with faults still gives its names, so that later steps are not blamed for them.
    for (const name of saves) known.set(name, { type: { kind: 'json' } });
    for (const { name, type } of step?.savings ?? []) known.set(name, { type });
    return { node, title: titleOf(node), needs: substitution.used, saves };
  }

  private attempt<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof RpccError)) throw error;
      const faults =
        error instanceof SourceError
          ? error.diagnostics
          : [{ severity: 'error', message: error.message, hint: error.hint } as const];
      this.faults.push(...faults.map(withQuotingHint));
      return undefined;
    }
  }
}

function refuseUnused(given: ReadonlyMap<string, Variable>, plans: readonly Plan[]): void {
  const used = new Set(plans.flatMap(({ steps }) => steps.flatMap(({ needs }) => [...needs])));
  const unused = [...given.keys()].find((name) => !used.has(name));
  if (unused === undefined) return;
  throw new RpccError('usage', `--var: no step uses the variable ${quote(unused)}`, { hint: suggest(unused, used) });
}

/** Checks all files, without sending anything. Throws a SourceError with the faults of all of them. */
export function planTests(
  paths: readonly string[],
  subject: Subject,
  given: ReadonlyMap<string, Variable>,
  warn: Warn,
): Plan[] {
  const planner = new Planner(given, warn);
  const plans = paths.flatMap((path) => planner.plan(path, subject));
  if (planner.faults.length > 0) throw new SourceError(planner.faults);
  refuseUnused(given, plans);
  return plans;
}
