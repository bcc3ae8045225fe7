import { clientOptions } from '../client/options.ts';
import type { Configuration, Flags } from '../config/configuration.ts';
import { DIALECTS } from '../dialects/table.ts';
import { mockOptions } from '../mock/options.ts';
import type { ClientObserver } from '../model/client.ts';
import type { Contract } from '../model/dialect.ts';
import type { Source } from '../model/source.ts';
import type { Warn } from '../syntax/read-source.ts';
import { portOptions } from '../transports/options.ts';
import { isHttpUrl, schemeOf } from '../transports/url.ts';
import { schemaOrigin } from './load-contract.ts';
import { Project } from './project.ts';

/** No schema depends on these. */
const CONNECTION_SETTINGS = { ...clientOptions, ...portOptions, ...mockOptions, settle: 0, url: 0 };

/** Keeps a loaded schema for any number of connections. Where one needs it otherwise, its files are not read again. */
export class Shelf {
  private readonly settings: Configuration;
  private readonly warn: Warn;
  private readonly sources = new Map<string, Source>();
  private readonly contracts = new Map<string, Contract>();
  private dialect: string | undefined;

  constructor(settings: Configuration, warn: Warn) {
    this.settings = settings;
    this.warn = warn;
  }

  /** A project with these flags on top, and its schema loaded. `url` is where the bytes travel, if that is not `--url`. */
  async project(flags: Flags, observer: ClientObserver, url?: string): Promise<Project> {
    const settings = this.settings.with(flags);
    const place = url ?? settings.url;
    const project = new Project(settings, this.warn, observer);
    project.adopt(this.sources, this.contracts.get(this.keyOf(settings, flags, place)));
    const contract = await project.contract(place).catch(async (error: unknown) => {
      await project.close();
      throw error;
    });
    this.dialect = contract.schema.dialect;
    this.contracts.set(this.keyOf(settings, flags, place), contract);
    return project;
  }

  private keyOf(settings: Configuration, flags: Flags, url = ''): string {
    const { readsUrl, plainOverHttp } = DIALECTS.find(({ name }) => name === this.dialect) ?? {};
    const origin = schemaOrigin(settings);
    const place =
      origin === 'device' || origin === 'guessed' ? url : readsUrl ? schemeOf(url) : plainOverHttp && isHttpUrl(url);
    return JSON.stringify([place, [...flags].filter(([name]) => !Object.hasOwn(CONNECTION_SETTINGS, name))]);
  }
}
