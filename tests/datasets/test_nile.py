def test_the_record_is_whole(nile):
    assert nile.year.values[[0, -1]].tolist() == [622, 1284]
    assert nile.values[:3].tolist() == [1157, 1088, 1169]
    assert nile.sum() == 761207
