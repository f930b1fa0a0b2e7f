import { type ClusterSecrets, EncryptedBus } from '@headwater/cluster';
import { NatsBus } from '@headwater/cluster/nats';
import { type LiveSettings, type Logger, readSettingFile, readTlsFiles, requireSetting } from '@headwater/runtime';

/** Messages go through `bus`. `nats` is the connection beneath it, which can say why it is down. */
export function connectNats(live: LiveSettings, name: string, secrets: ClusterSecrets, log: Logger) {
  const files = live.current.nats;
  const options = {
    name,
    get urls() {
      return requireSetting(live.current, 'natsUrl', 'the members of a cluster find each other through NATS');
    },
    readFiles: () => ({ creds: readSettingFile('nats.credsFile', files.credsFile), tls: readTlsFiles('nats', files) }),
  };
  // A wrong path stops the start, where later it only fails a dial.
  options.readFiles();
  const nats = new NatsBus(options, log);
  return { nats, bus: new EncryptedBus(nats, secrets, () => live.current.nats.encryption) };
}
