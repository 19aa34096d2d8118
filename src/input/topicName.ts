import { z } from "zod";

export const topicName = z
  .string()
  .regex(/^(~?\/)?[A-Za-z_]\w*(\/[A-Za-z_]\w*)*$/, "expected a ROS topic name: letters, digits and _, parted by /");
