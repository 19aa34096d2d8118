<?xml version="1.0" encoding="UTF-8"?>
<!--
  fastdds.xml, for ROS that is confined to one computer. There a node that starts later often finds this one only by
  its next announcement, so those come every 0.5 s in place of every 3. They cross no network.
-->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <participant profile_name="belief_cbf" is_default_profile="true">
    <rtps>
      <defaultUnicastLocatorList>
        <locator>
          <udpv4 />
        </locator>
      </defaultUnicastLocatorList>
      <listenSocketBufferSize>8388608</listenSocketBufferSize>
      <builtin>
        <discovery_config>
          <leaseAnnouncement>
            <sec>0</sec>
            <nanosec>500000000</nanosec>
          </leaseAnnouncement>
        </discovery_config>
      </builtin>
    </rtps>
  </participant>
</profiles>
