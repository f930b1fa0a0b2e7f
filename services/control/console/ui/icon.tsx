const SHAPES = {
  brand: 'M3 12h18M3 12c10 0 8-7 18-7M3 12c10 0 8 7 18 7',
  check: 'M5 13l4 4L19 7',
  copy: 'M9 9h11v11H9zM5 15H4V4h11v1',
  leave: 'M10 4H5v16h5M10 12h10M16 8l4 4-4 4',
  theme: 'M20 14.5A8.5 8.5 0 1 1 9.5 4 7 7 0 0 0 20 14.5z',
};

export function Icon({ name }: { name: keyof typeof SHAPES }) {
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={SHAPES[name]} />
    </svg>
  );
}

export function Brand() {
  return (
    <span class="brand">
      <Icon name="brand" />
      Headwater
    </span>
  );
}
