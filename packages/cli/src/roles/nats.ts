import { NatsBus } from '@headwater/cluster/nats';
import { type Logger, readSettingFile, readTlsFiles, requireSetting, type Settings } from '@headwater/runtime';

export function connectNats(settings: Settings, name: string, log: Logger): NatsBus {
  const urls = requireSetting(settings, 'natsUrl', 'the members of a cluster find each other through NATS');
  const creds = readSettingFile('nats.credsFile', settings.nats.credsFile);
  return new NatsBus({ urls, name, creds, tls: readTlsFiles('nats', settings.nats) }, log);
}
