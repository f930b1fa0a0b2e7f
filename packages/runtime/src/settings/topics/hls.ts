export const hls = {};
