import * as os from 'node:os';
import { basename } from 'node:path';
import { Configuration } from '../../config/configuration.ts';
import { RpccError } from '../../model/errors.ts';
import type { OptionTable } from '../../model/options.ts';
import type { Schema } from '../../model/schema.ts';
import { getField } from '../../model/value.ts';
import { schemaOrigin } from '../../project/load-contract.ts';
import { Project } from '../../project/project.ts';
import { quote } from '../../text/escape.ts';
import { suggest } from '../../text/suggest.ts';
import type { Command, Invocation } from '../command.ts';
import { complete, wordsBeingTyped } from '../complete.ts';
import { GLOBAL_OPTIONS, splitLine } from '../flags.ts';
import { LISTED_COMMANDS } from './names.ts';

const options = {
  line: { kind: 'text', describe: 'print the words that complete this command line; the scripts call this' },
} as const satisfies OptionTable;

// Each script hands rpcc the line up to the cursor, and falls back on file names.
const SCRIPTS: Readonly<Record<string, string>> = {
  bash: `_rpcc() {
  local line=\${COMP_LINE:0:COMP_POINT} word
  # bash breaks words at = and :, and replaces only the last piece.
  local whole=\${line##* }
  local head=\${whole%"$2"}
  COMPREPLY=()
  while IFS= read -r word; do COMPREPLY+=("\${word#"$head"}"); done < <("$1" completion --line="$line" 2>/dev/null)
}
complete -o default -F _rpcc rpcc
`,
  zsh: `#compdef rpcc
_rpcc() {
  local -a found
  found=(\${(f)"$("$words[1]" completion --line="\${words[1,CURRENT-1]} $PREFIX" 2>/dev/null)"})
  if (($#found)); then compadd -a found; else _files; fi
}
if [[ $funcstack[1] == _rpcc ]]; then _rpcc; else compdef _rpcc rpcc; fi
`,
  fish: `function __rpcc_complete
    set -l found (rpcc completion --line=(commandline -cp) 2>/dev/null)
    if set -q found[1]
        printf '%s\\n' $found
    else
        __fish_complete_path (commandline -ct)
    end
end
complete -c rpcc -f -a '(__rpcc_complete)'
`,
};

const quietly = (): void => {};

function unlessRefused(error: unknown): undefined {
  if (!(error instanceof RpccError)) throw error;
  return undefined;
}

/** Follows the flags on the line and the config that they lead to. It opens no connection, and reports no fault. */
async function completeLine(line: string, { env, out, loadCommand }: Invocation): Promise<void> {
  const { words, partial } = wordsBeingTyped(line);
  const typed = words.slice(1).map((word) => word.replace(/^~(?=\/)/, () => os.homedir()));
  const settings = await Configuration.load(splitLine(typed, GLOBAL_OPTIONS).flags, env, quietly).catch(unlessRefused);

  async function schema(): Promise<Schema | undefined> {
    if (!settings || !['file', 'built-in'].includes(schemaOrigin(settings) ?? '')) return undefined;
    return (await new Project(settings, quietly).contract().catch(unlessRefused))?.schema;
  }
  const commands = LISTED_COMMANDS.map(({ name }) => name);
  const found = await complete(typed, partial, {
    schema,
    commands,
    loadCommand,
    profiles: [...(settings?.file?.profiles.keys() ?? [])],
  });
  out.write(found.map((word) => `${word}\n`).join(''));
}

export const completion: Command = {
  usage: '[bash|zsh|fish]',
  about:
    'It completes commands and flags, and the services, functions, parameters and enum names of the schema that it finds.',
  options,
  examples: [
    ['completion bash >> ~/.bashrc', ''],
    ['completion zsh >> ~/.zshrc', 'after compinit'],
    ['completion fish > ~/.config/fish/completions/rpcc.fish', ''],
  ],
  ignoresConfig: true,
  async run(invocation: Invocation): Promise<void> {
    const { words, settings, env, out } = invocation;
    const { line } = settings.read(options);
    if (line !== undefined) return completeLine(line, invocation);
    const name = words.join(' ');
    const script = name ? getField(SCRIPTS, name) : (getField(SCRIPTS, basename(env.SHELL ?? '')) ?? SCRIPTS.bash);
    if (!script)
      throw new RpccError('usage', `there is no script for ${quote(name)}`, {
        hint: suggest(name, Object.keys(SCRIPTS)),
      });
    out.write(script);
  },
};
