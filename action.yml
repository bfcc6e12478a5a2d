name: beamlock
description: Fails a pull request that makes an FPGA Amiga's chips worse, and says which cycle, cause and scene show it.
inputs:
  core:
    description: The core's folder, or its beamlock.toml.
    default: .
  against:
    description: The revision to hold the core against. It is the pull request's base by default. Without one, every mismatch fails.
    default: ${{ github.event.pull_request.base.sha }}
  project:
    description: The project file to follow, where the core has several that differ.
    default: ""
  strict:
    description: If true, disputed cases fail too, and so does a change that nothing has judged.
    default: "false"
runs:
  using: composite
  steps:
    - id: source
      shell: bash
      run: |
        hash=$(cd "$GITHUB_ACTION_PATH" && find Cargo.* src crates rtl vectors docs scripts -type f -print0 | sort -z | xargs -0 sha256sum | sha256sum)
        echo "hash=${hash%% *}-$ImageOS-$RUNNER_ARCH" >> "$GITHUB_OUTPUT"
    - uses: actions/cache@v4
      with:
        path: ~/.local/share/beamlock
        key: beamlock-${{ steps.source.outputs.hash }}
    - uses: actions/cache@v4
      with:
        path: ~/.cache/beamlock
        key: beamlock-builds-${{ steps.source.outputs.hash }}-${{ github.sha }}
        restore-keys: beamlock-builds-${{ steps.source.outputs.hash }}-
    - shell: bash
      env:
        CORE: ${{ inputs.core }}
        AGAINST: ${{ inputs.against }}
        PROJECT: ${{ inputs.project }}
        STRICT: ${{ inputs.strict }}
      run: '"$GITHUB_ACTION_PATH/scripts/action"'
    - if: always()
      uses: actions/upload-artifact@v4
      with:
        name: beamlock-report-${{ github.job }}-${{ strategy.job-index }}
        path: ${{ runner.temp }}/beamlock-report
        if-no-files-found: ignore
