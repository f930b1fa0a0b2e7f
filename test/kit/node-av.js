// node-av, which holds FFmpeg 8. It needs this from Node 22, and without it writes empty files and says nothing.
Promise.withResolvers ??= () => {
  const parts = {};
  parts.promise = new Promise((resolve, reject) => Object.assign(parts, { resolve, reject }));
  return parts;
};

export const loadNodeAv = () => import('node-av/api');
