//! Running under the Windows Subsystem for Linux, with a script in the place of Windows.

use std::{fs, io::Read, os::unix::fs::PermissionsExt, process::Stdio, sync::mpsc, thread, time::Duration};

use crate::common::{Desk, PROGRAM, small_dive, succeed};

#[test]
fn the_studio_opens_the_browser_of_windows() {
    let desk = Desk::new(&small_dive(1.0));
    succeed(&mut desk.command("mkfifo", "opened"));
    desk.write("rundll32.exe", "#!/bin/sh\necho \"$@\" > opened\n");
    fs::set_permissions(desk.path("rundll32.exe"), fs::Permissions::from_mode(0o755)).unwrap();
    let mut studio = desk.command(PROGRAM, "studio scene.toml");
    studio
        .env("WSL_DISTRO_NAME", "Debian")
        .env("PATH", desk.path(""))
        .stdout(Stdio::piped())
        .stderr(Stdio::null());
    let mut studio = studio.spawn().unwrap();
    let path = desk.path("opened");
    let (sender, opened) = mpsc::channel();
    thread::spawn(move || sender.send(fs::read_to_string(path).unwrap()));
    let opened = opened.recv_timeout(Duration::from_secs(60));
    studio.kill().unwrap();
    let mut address = String::new();
    studio.stdout.take().unwrap().read_to_string(&mut address).unwrap();
    studio.wait().unwrap();
    assert_eq!(opened.unwrap(), format!("url.dll,FileProtocolHandler {address}"));
}
