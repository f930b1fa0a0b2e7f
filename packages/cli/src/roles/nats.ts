import { NatsBus } from '@headwater/cluster/nats';
import { type LiveSettings, type Logger, readSettingFile, readTlsFiles, requireSetting } from '@headwater/runtime';

export function connectNats(live: LiveSettings, name: string, log: Logger): NatsBus {
  const { nats } = live.current;
  const options = {
    name,
    get urls() {
      return requireSetting(live.current, 'natsUrl', 'the members of a cluster find each other through NATS');
    },
    readFiles: () => ({ creds: readSettingFile('nats.credsFile', nats.credsFile), tls: readTlsFiles('nats', nats) }),
  };
  // A wrong path stops the start, where later it only fails a dial.
  options.readFiles();
  return new NatsBus(options, log);
}
