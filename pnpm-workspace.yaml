packages:
  - packages/*
  - services/*
  - test
engineStrict: true
ignoredBuiltDependencies:
  - esbuild
