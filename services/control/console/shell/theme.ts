const STORAGE_KEY = 'headwater.theme';
const root = document.documentElement;

/** Until someone chooses, the system's setting applies. */
export function restoreTheme(): void {
  const chosen = localStorage.getItem(STORAGE_KEY);
  if (chosen) root.dataset.theme = chosen;
}

export function switchTheme(): void {
  const system = matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light';
  root.dataset.theme = (root.dataset.theme ?? system) === 'dark' ? 'light' : 'dark';
  localStorage.setItem(STORAGE_KEY, root.dataset.theme);
}
