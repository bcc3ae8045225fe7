// The public API. Whatever is exported here has to be kept.
export { loadSchema } from './api/load-schema.ts';
export type {
  CallOptions,
  Device,
  Fields,
  Frame,
  Listeners,
  LiveFrame,
  LoadedSchema,
  Mock,
  MockOptions,
  Settings,
  Sniffer,
  Value,
} from './api/types.ts';
export { DeviceError, RpccError } from './model/errors.ts';
