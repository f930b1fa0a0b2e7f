import { NatsBus } from '@headwater/cluster/nats';
import { type LiveSettings, type Logger, readSettingFile, readTlsFiles, requireSetting } from '@headwater/runtime';

export function connectNats(live: LiveSettings, name: string, log: Logger): NatsBus {
  const settings = live.current;
  const urls = requireSetting(settings, 'natsUrl', 'the members of a cluster find each other through NATS');
  const creds = readSettingFile('nats.credsFile', settings.nats.credsFile);
  return new NatsBus({ urls, name, creds, tls: readTlsFiles('nats', settings.nats) }, log);
}
