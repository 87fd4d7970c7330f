@echo off
rem Keep this beside rig.toml and .venv. It exits with the run's status, or else the history's.
setlocal
cd /d "%~dp0" || exit /b 4
set PYTHONUTF8=1
.venv\Scripts\sunproof.exe run --rig rig.toml --require-hardware --wait 30min >> nightly.log 2>&1
set RUN_STATUS=%ERRORLEVEL%
.venv\Scripts\sunproof.exe history --max-age 36h >> nightly.log 2>&1
if not %RUN_STATUS%==0 exit /b %RUN_STATUS%
exit /b %ERRORLEVEL%
