begin()
::again::
goto again
