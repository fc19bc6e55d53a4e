name: Windows installer
on:
  workflow_dispatch:
  push:
    tags: ["v*"]
permissions:
  contents: read
jobs:
  installer:
    runs-on: windows-latest
    timeout-minutes: 60
    strategy:
      matrix:
        flags: ["", "--without-opensees"]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: choco install nsis --no-progress
      - run: python packaging/launch.py installer ${{ matrix.flags }}
      - name: Install, check, run and uninstall
        shell: pwsh
        run: |
          $PSNativeCommandUseErrorActionPreference = $true
          $folder = "$env:RUNNER_TEMP\Zoë 结构\BetaFrame"
          Start-Process (Get-Item dist\*-setup.exe) -ArgumentList "/S /D=$folder" -Wait
          & "$folder\bin\betaframe.cmd" self-test
          & "$folder\bin\betaframe.cmd" run "$folder\program\resources\examples\truss.json"
          Start-Process "$folder\BetaFrame.exe"
          Start-Sleep 45
          $window = Get-Process pythonw | Where-Object MainWindowTitle -like "*BetaFrame*"
          if (-not $window) { throw "The window did not open." }
          $window.CloseMainWindow() | Out-Null
          Wait-Process BetaFrame -Timeout 60
          Start-Process "$folder\Uninstall.exe" -ArgumentList "/S /CurrentUser" -Wait
          if (Test-Path "$folder\python") { throw "The uninstaller left the program behind." }
      # A build with OpenSeesPy must not be handed on, and so is not published.
      - if: matrix.flags != ''
        uses: actions/upload-artifact@v4
        with:
          name: installer-without-opensees
          path: dist/*-setup.exe
