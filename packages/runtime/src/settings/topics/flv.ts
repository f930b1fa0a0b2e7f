export const flv = {};
