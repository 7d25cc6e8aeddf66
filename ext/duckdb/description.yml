# For DuckDB's community extensions, where it is not published. Whoever submits it fills in the three empty fields.
extension:
  name: restless
  description: Exact restless path reachability in temporal graphs
  version: 0.1.0
  language: Cython & C & C++ & SQL
  build: cmake
  license: MIT
  requires_toolchains: python3
  excluded_platforms: wasm_mvp;wasm_eh;wasm_threads;windows_amd64;windows_amd64_mingw;windows_arm64;osx_amd64;osx_arm64
  maintainers: []

repo:
  github:
  ref:

docs:
  hello_world: |
    CREATE TABLE calls AS FROM (VALUES ('a', 'b', 1), ('b', 'c', 3), ('c', 'd', 9)) AS t(src, dst, time);
    FROM restless.reach('calls', sources := ['a'], max_wait := 2);
  extended_description: |
    What can reach what through time, if nothing may wait too long and no one is visited twice? Each verb is a table
    macro over a table of edges, such as `restless.reach`, `restless.paths`, `restless.chains` and `restless.cycles`.
