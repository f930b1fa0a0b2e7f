# BBR for origins and edges, on top of compose.yaml. They do not start unless the machine allows it: see docs/deploy.md.
x-bbr: &bbr
  sysctls:
    net.ipv4.tcp_congestion_control: bbr

services:
  edge-1: *bbr
  edge-2: *bbr
  origin-1: *bbr
  origin-2: *bbr
