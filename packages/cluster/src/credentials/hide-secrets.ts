/** Publish keys, whole or damaged, and the base64url JSON that starts play tokens and link tickets. */
const SECRETS = /hwk_\w{8,}|eyJ[\w-]{10,}\.[\w.-]+/g;

/** For text from clients, who paste keys and tokens into the oddest places. */
export function hideSecrets(text: string): string {
  return text.replace(SECRETS, '***');
}
