packages:
  - packages/*
  - services/*
  - test
engineStrict: true
ignoredBuiltDependencies:
  - esbuild
  - node-av
# Later releases of these need Node 22, or bring in something that does.
overrides:
  light-my-request: 6.6.0
  strip-json-comments: 5.0.3
