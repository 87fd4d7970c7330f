# For a private repository that holds rig.toml and its limits, and a Linux runner on the rig's
# computer with sunproof on its PATH.
name: Nightly rig run

on:
  schedule:
    - cron: "0 22 * * *" # UTC
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: rig
  cancel-in-progress: false

env:
  # Outside the workspace, which each checkout cleans.
  RUNS: /srv/sunproof/sunproof-runs

jobs:
  measure:
    runs-on: [self-hosted, linux, solar-simulator]
    steps:
      - uses: actions/checkout@v4
      - name: Measure
        # exec, so that cancelling the job reaches sunproof and it switches the lamps off.
        run: >-
          exec sunproof run --rig rig.toml --require-hardware --wait 30min
          --out "$RUNS/$GITHUB_RUN_ID-$GITHUB_RUN_ATTEMPT"
      - name: Judge drift and ageing
        if: ${{ !cancelled() }}
        run: sunproof history "$RUNS" --max-age 36h --strict
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: evidence-${{ github.run_attempt }}
          path: |
            ${{ env.RUNS }}/${{ github.run_id }}-${{ github.run_attempt }}
            ${{ env.RUNS }}/history.html
