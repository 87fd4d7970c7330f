# Registers nightly.cmd, from this folder, with the Task Scheduler. Run it as an administrator.
$ErrorActionPreference = "Stop"
$account = Get-Credential -Message "The account that runs the rig"
$task = @{
    TaskName = "sunproof nightly"
    Action   = New-ScheduledTaskAction -Execute "`"$PSScriptRoot\nightly.cmd`""
    Trigger  = New-ScheduledTaskTrigger -Daily -At "22:00"
    # Never stopped by the scheduler: it would kill the run with the lamps lit.
    Settings = New-ScheduledTaskSettingsSet -ExecutionTimeLimit ([TimeSpan]::Zero) -WakeToRun `
        -AllowStartIfOnBatteries -DontStopIfGoingOnBatteries -MultipleInstances IgnoreNew
    User     = $account.UserName
    Password = $account.GetNetworkCredential().Password
}
Register-ScheduledTask @task
