<?xml version="1.0" encoding="UTF-8"?>
<!--
  Has a Fast DDS participant listen on UDP, and not on shared memory, which can leave it deaf after a freeze.
  It names no interface and no peer, so it changes nothing about who can be reached. See docs/failures.md.
-->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <participant profile_name="belief_cbf" is_default_profile="true">
    <rtps>
      <defaultUnicastLocatorList>
        <locator>
          <udpv4 />
        </locator>
      </defaultUnicastLocatorList>
      <!-- Room for a cloud, as far as net.core.rmem_max allows. -->
      <listenSocketBufferSize>8388608</listenSocketBufferSize>
    </rtps>
  </participant>
</profiles>
