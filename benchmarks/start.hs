main = print 2
