# SPDX-License-Identifier: GPL-2.0-or-later
# A GitLab CI job for a kernel tree. Set POWERCUT_URL to where you keep the archive of `make dist`.
crash-consistency:
  image: debian:13
  before_script:
    - apt-get update && apt-get install -y --no-install-recommends build-essential flex bison bc libelf-dev zstd curl ca-certificates
    - curl -fsSL "$POWERCUT_URL" -o /tmp/powercut.tar.zst
  script:
    - mkdir /tmp/powercut && tar -xf /tmp/powercut.tar.zst -C /tmp/powercut --strip-components=1
    - /tmp/powercut/bin/powercut kernel build . --output /tmp/kernel
    - /tmp/powercut/bin/powercut run thesis --fs ext4,xfs,btrfs --kernel /tmp/kernel --out powercut-run
    - /tmp/powercut/bin/powercut campaign --fs ext4,xfs,btrfs --kernel /tmp/kernel --length 2 --time 5m --out powercut-hunt --junit powercut.xml
  artifacts:
    when: on_failure
    paths: [powercut-run, powercut-hunt]
    reports:
      junit: powercut.xml
