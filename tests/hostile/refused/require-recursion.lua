-- stack overflow
package.preload.again = function() require "again" end
require "again"
