export async function runControl(_s: unknown) {}
